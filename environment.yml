# conda env create -f environment.yml && conda activate treerings && snakemake --cores all
name: treerings
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
