"""Write what the manual and the README derive from public data: python docs/data/make_tables.py"""

from pathlib import Path

import pandas as pd

import rankstats

DETECTION_LIMIT = 0.6


def flavanoids() -> pd.DataFrame:
    """A column for each cultivar of the UCI wine data, as if low values could not be measured."""
    from sklearn.datasets import load_wine

    wines = load_wine(as_frame=True).frame
    cells = wines.flavanoids.map(
        lambda value: f"<{DETECTION_LIMIT}" if value < DETECTION_LIMIT else f"{value:.2f}"
    )
    columns = {
        f"cultivar {k + 1}": own.reset_index(drop=True) for k, own in cells.groupby(wines.target)
    }
    return pd.DataFrame(columns)


def _tasks() -> dict[str, tuple[pd.DataFrame, pd.Series]]:
    from plotnine import data
    from sklearn import datasets
    from statsmodels import datasets as surveys

    names = "iris", "wine", "breast_cancer", "digits"
    tasks = {n: getattr(datasets, f"load_{n}")(return_X_y=True, as_frame=True) for n in names}
    features, progression = datasets.load_diabetes(return_X_y=True, as_frame=True)
    tasks["diabetes"] = features, progression > progression.median()
    fair = surveys.fair.load_pandas().data
    for name, table, target in [
        ("penguins", data.penguins, "sex"),
        ("mpg", data.mpg, "drv"),
        ("diamonds", data.diamonds[::25], "cut"),
        ("midwest", data.midwest, "inmetro"),
        ("anes96", surveys.anes96.load_pandas().data, "vote"),
        ("fair", fair.assign(affairs=fair.affairs > 0)[::3], "affairs"),
        ("randhie", surveys.randhie.load_pandas().data[::10], "idp"),
        ("modechoice", surveys.modechoice.load_pandas().data, "choice"),
    ]:
        table = table.dropna()
        tasks[name] = table.drop(columns=target).select_dtypes("number"), table[target].astype(str)
    return tasks


def accuracies() -> pd.DataFrame:
    """Five of scikit-learn's classifiers, with their defaults, in five-fold cross-validation."""
    from sklearn import ensemble, linear_model, model_selection, naive_bayes, neighbors, tree
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    models = {
        "random forest": ensemble.RandomForestClassifier(random_state=0),
        "logistic": linear_model.LogisticRegression(max_iter=1000),
        "neighbours": neighbors.KNeighborsClassifier(),
        "tree": tree.DecisionTreeClassifier(random_state=0),
        "naive Bayes": naive_bayes.GaussianNB(),
    }
    folds = model_selection.StratifiedKFold(5, shuffle=True, random_state=0)
    scores = {
        task: {
            name: model_selection.cross_val_score(
                make_pipeline(StandardScaler(), model), x, y, cv=folds
            ).mean()
            for name, model in models.items()
        }
        for task, (x, y) in _tasks().items()
    }
    return pd.DataFrame(scores).T.round(3).rename_axis("data set")


if __name__ == "__main__":
    flavanoids().to_csv(Path(__file__).with_name("flavanoids.csv"), index=False)
    accuracies().to_csv(Path(__file__).with_name("accuracies.csv"))
    penguins = pd.read_csv(Path(__file__).with_name("penguins.csv"))
    ax = rankstats.compare_groups("body_mass_g", "species", data=penguins).plot()
    ax.figure.savefig(Path(__file__).parents[1] / "penguins.png", dpi=110)
