"""`study` beside the loop that a user would write in its place."""

LOOP = """
for seed in range(1000):
    data = phylofy.simulate(nu=0.5, params={'lambda': 0.5}, events=100, rng=seed)
    for method in ('ml', 'ls', 'residual'):
        fit = phylofy.fit(data, method=method)
        [fit.interval(name) for name in fit.params]"""
DESIGN = ("--nu", "0.5", "--events", "100", "--replicates", "1000", "--seed", "1", "--csv")
FAMILIES = {
    "built in": ("--param", "lambda=0.5"),
    "a formula": ("--case", "1", "--m", "log(theta)", "--q", "log(j)", "--param", "theta=0.5"),
}


def studies(bench, files):
    """Ours is the whole command, and the loop is timed without Python's start."""
    loop = bench.code(LOOP, "", 1)
    for kind, family in FAMILIES.items():
        ours = bench.command("study", *family, *DESIGN)
        bench.show(f"study, 1,000 of 100 waits, {kind}", ours, 2, **{"a loop, built in": loop})
