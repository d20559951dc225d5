# Figures and tables -> results/report.html, results/reference/ and the comparison with it.


# It follows the tables, so that it describes the run that made them.
rule provenance:
    input:
        tables=tables(*TABLES).values(),
        statuses=expand(STATUS, dataset=DOWNLOADS),
    output:
        json=captioned("results/provenance.json", "provenance", "Provenance"),
    log:
        "logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=CODE,
        downloads=lambda wildcards: DOWNLOADS,
        folders=lambda wildcards: FOLDERS,
    script:
        "../scripts/provenance.py"


rule snakemake_report:
    input:
        rules.provenance.output.json,
        expand("results/figures/{name}.{ext}", name=FIGURES, ext=["png", "pdf"]),
        tables(*TABLES).values(),
        expand(
            "results/reports/{dataset}.html",
            dataset=[name for name in DATASETS if DATASETS[name].get("report", True)],
        ),
    output:
        html="results/report.html",
    log:
        "logs/snakemake_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        snakefile=workflow.main_snakefile,
        captions=fingerprint(ROOT / "workflow" / "report"),
    script:
        "../scripts/snakemake_report.py"


# The copies are not outputs: Snakemake would delete the committed files before a job that fails.
rule reference:
    input:
        expand("results/figures/{name}.png", name=FIGURES),
        tables(*TABLES).values(),
        "results/tables/claims.md",
        "results/tables/table1.md",
    log:
        "logs/reference.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        reference=lambda wildcards: REFERENCE,
    script:
        "../scripts/reference.py"


rule regression:
    input:
        tables(*TABLES).values(),
    log:
        "logs/regression.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        reference=lambda wildcards: REFERENCE,
    script:
        "../scripts/regression.py"
