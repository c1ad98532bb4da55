cmake_minimum_required(VERSION 3.18...3.31)
project(rankstats LANGUAGES CXX)

option(RANKSTATS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module
             ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

# Each of STABLE_ABI and FREE_THREADED is ignored where it does not apply. The stable ABI is used
# only if `wheel.py-api` asks for it, as it does for the published wheels.
nanobind_add_module(_native NOMINSIZE STABLE_ABI FREE_THREADED module.cpp
                    bind_groups.cpp bind_pairs.cpp bind_ranks.cpp bind_tables.cpp)
target_compile_features(_native PRIVATE cxx_std_17)

# A fused multiply-add rounds once where numpy rounds twice, so the twins would differ.
if(NOT MSVC)
  target_compile_options(_native PRIVATE -ffp-contract=off -Wall -Wextra)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")  # clang-cl
  target_compile_options(_native PRIVATE /clang:-ffp-contract=off /clang:-O3)
else()
  target_compile_options(_native PRIVATE /fp:precise /utf-8)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # On ARM it notes that GCC 9 passed pairs differently, but no such function leaves the module.
  target_compile_options(_native PRIVATE -Wno-psabi)
endif()

if(RANKSTATS_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(_native PRIVATE ${sanitizers} -O1 -g -D_GLIBCXX_ASSERTIONS)
  target_link_options(_native PRIVATE ${sanitizers})
endif()

install(TARGETS _native LIBRARY DESTINATION rankstats/_kernels)
