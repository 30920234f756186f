"""Prints costs as Markdown tables."""


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def comparisons(title):
    table(title, "work", "ucframe s", "MB", "peer s", "MB", "times faster")


def cells(cost):
    return f"{cost.seconds:.3g}", round(cost.peak / 1e6)


def compare(work, ours, theirs):
    row(work, *cells(ours), *cells(theirs), f"{theirs.seconds / ours.seconds:.3g}")
