from pathlib import Path

from pipeline import jobs, markup, table1

jobs.log_to(snakemake.log)
table = table1.with_paper(jobs.read_tables(snakemake.input.rows), snakemake.params.paper)
printed = table1.printed(table)

jobs.write_table(table, snakemake.output.csv)
markdown = f"{markup.markdown(printed)}\n{table1.FOOTNOTE}\n"
Path(snakemake.output.markdown).write_text(markdown, encoding="utf-8")
latex = f"% Needs booktabs. {table1.FOOTNOTE}\n{markup.latex(printed)}"
Path(snakemake.output.latex).write_text(latex, encoding="utf-8")
