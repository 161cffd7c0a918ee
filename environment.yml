# conda env create -f environment.yml. The requirements are those of pyproject.toml.
name: allocation-explorer
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - bokeh>=3.9.2,<4
  - click>=8.5.1
  - contourpy>=1.3.3
  - ipywidgets>=8.1.9
  - numba>=0.68.1
  - numpy>=2.4.6
  - pandas>=3.1.2
  - panel>=1.9.6,<2
  - param>=2.5.0
  - platformdirs>=4.15.1
  - scipy>=1.17.1
  - pip
  - pip:
      - --editable .
