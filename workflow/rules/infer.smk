# data/trees/ -> results/parts/ and results/reports/: what is inferred from each dataset.


# A variant is the graph as it is, or one of its spanning trees.
rule fit_dataset:
    input:
        graph=TREE,
    output:
        row="results/parts/table1/{dataset}/{variant}.csv",
        fit="results/parts/table1/{dataset}/{variant}.pickle",
    log:
        "logs/fit_dataset/{dataset}/{variant}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: config["threads"]
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        code=CODE,
        seed=config["seed"],
        inference=config["inference"],
        samples=config["table1"]["samples"],
        dataset=lambda wildcards: DATASETS[wildcards.dataset],
    script:
        "../scripts/fit_dataset.py"


rule check_dataset:
    input:
        fit=lambda wildcards: expand(
            rules.fit_dataset.output.fit,
            dataset=wildcards.dataset,
            variant=variants(DATASETS[wildcards.dataset])[0],
        )[0],
    output:
        kernel="results/parts/kernels/{dataset}.csv",
        goodness="results/parts/goodness_of_fit/{dataset}.csv",
        results="results/parts/checks/{dataset}.pickle",
    log:
        "logs/check_dataset/{dataset}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: config["threads"]
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        code=CODE,
        seed=config["seed"],
        level=config["inference"]["level"],
        kernels=config["kernels"],
        goodness_of_fit=config["goodness_of_fit"],
        dataset=lambda wildcards: DATASETS[wildcards.dataset],
    script:
        "../scripts/check_dataset.py"


rule report_dataset:
    input:
        status=STATUS,
        files=local_files,
    output:
        html=captioned("results/reports/{dataset}.html", "dataset", "Datasets"),
    log:
        "logs/report_dataset/{dataset}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: config["threads"]
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        code=CODE,
        seed=config["seed"],
        dataset=lambda wildcards: DATASETS[wildcards.dataset],
    script:
        "../scripts/report_dataset.py"
