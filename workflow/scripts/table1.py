from pathlib import Path

from pipeline import jobs, markup, table1

jobs.log_to(snakemake.log)
table = table1.with_paper(jobs.read_tables(snakemake.input.rows), snakemake.params.paper)
printed = table1.printed(table)

# The dates belong to their sources, so they stay out of the table that is committed.
loosened = table.pop("loosened").dropna()
lines = [f"{table['title'][row]}: {text}\n" for row, text in loosened.items()]
Path(snakemake.output.loosened).write_text("".join(lines), encoding="utf-8")

jobs.write_table(table, snakemake.output.csv)
markdown = f"{markup.markdown(printed)}\n{table1.FOOTNOTE}\n"
Path(snakemake.output.markdown).write_text(markdown, encoding="utf-8")
latex = f"% Needs booktabs. {table1.FOOTNOTE}\n{markup.latex(printed)}"
Path(snakemake.output.latex).write_text(latex, encoding="utf-8")
