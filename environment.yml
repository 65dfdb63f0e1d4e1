# Frostline on conda-forge's official build of Assimulo. Then: conda activate frostline && pip install .
name: frostline
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - assimulo>=3.7.3
  - pip
