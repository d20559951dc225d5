# URLs and paths -> data/raw/ -> data/trees/: each dataset as ids, edges and dates.
# These jobs have priority because the longest chain of jobs runs through them.


rule download:
    output:
        status=STATUS,
    log:
        "logs/download/{dataset}.log",
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    params:
        attempt=lambda wildcards: ATTEMPTS[wildcards.dataset],
        files=lambda wildcards: repr(
            download.remotes(wildcards.dataset, DATASETS[wildcards.dataset])
        ),
    script:
        "../scripts/download.py"


rule tree:
    input:
        status=STATUS,
        files=local_files,
    output:
        graph=TREE,
    log:
        "logs/tree/{dataset}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        code=CODE,
        dataset=lambda wildcards: DATASETS[wildcards.dataset],
    script:
        "../scripts/tree.py"
