# conda env create --file environment.yml
name: scrbook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - filelock>=3.15
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - lxml>=5
  - matplotlib>=3.10
  - nbconvert>=7.16
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=3.0
  - papermill>=2.6
  - patsy>=1.0
  - pillow>=10
  - psutil>=5.9
  - pyarrow>=17
  - python-docx>=1.1
  - scipy>=1.14
  - statsmodels>=0.14.5
  - threadpoolctl>=3.5
  - xlrd>=2.0.1
  - xlsxwriter>=3.2
  - pip
  - pip:
      - casadi>=3.7
      - latex2mathml>=3.77
      - pypandoc-binary>=1.15
      - pyreadstat>=1.3.8
      - rdata>=1.1
      - --editable .
