from pathlib import Path

from pipeline import figures, jobs

from treerings import plots

jobs.log_to(snakemake.log)


def read(path):
    if isinstance(path, list):
        return [read(each) for each in path]
    return jobs.read_table(path) if path.endswith(".csv") else jobs.load(path)


draw = getattr(figures, Path(snakemake.output.png).stem)
inputs = {name: read(path) for name, path in snakemake.input.items()}
with plots.style():
    jobs.save_figure(draw(inputs, snakemake.config), snakemake.output)
