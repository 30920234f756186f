"""The part of the benchmark that reads one graph as DOT, in several styles, and as CSV."""

from functools import partial

import ucframe
from tests.bench.measuring import in_turns
from tests.bench.processes import seeded
from tests.bench.tables import cells, row, table
from tests.bench.workloads import make_graph

EDGES = 100_000
# For each style: how it writes a vertex, if it lists them, and how it writes an edge.
STYLES = {
    "plain edges": ("", "v{u} -> v{v};\n"),
    "quoted names": ("", '"vertex {u}" -> "vertex {v}";\n'),
    "three attributes an edge": ("", 'v{u} -> v{v} [weight={u}, color=red, label="e {i}"];\n'),
    "as networkx writes it": ("v{u};\n", "v{u} -> v{v} [key={i}];\n"),
    "as igraph writes it": ("  {u} [\n    name=v{u}\n  ];\n", "  {u} -> {v} [\n    n={i}\n  ];\n"),
    "as Graphviz lays it out": (
        '\tv{u}\t[height=0.5,\n\t\tpos="{u},90",\n\t\twidth=0.75];\n',
        '\tv{u} -> v{v}\t[pos="e,{v},36.104 {u},71.697 {u},63.983 {v},54.712 {v},46.112"];\n',
    ),
    "one subgraph, reopened for each edge": ("", "subgraph s {{ v{u} -> v{v} }}\n"),
}


def dot_texts(edges):
    """The name of each style, and the statements of the graph in it."""
    vertices = sorted({u for u, _ in edges})
    for style, (vertex, edge) in STYLES.items():
        lines = [vertex.format(u=u) for u in vertices]
        lines += [edge.format(u=u, v=v, i=i) for i, (u, v) in enumerate(edges)]
        yield style, "".join(lines)
    plain = "".join(f"v{u} -> v{v};\n" for u, v in edges)
    yield "inside 100 subgraphs", "{" * 100 + plain + "}" * 100
    walk = ucframe.random_euler_circuit(edges, 0).vertices
    yield "one chain", " -> ".join(f"v{u}" for u in walk)


def dot_files(options, folder):
    title = f"`euler` on {EDGES:,} edges in DOT, whole process"
    table(title, "style", "DOT s", "MB", "CSV s", "MB", "times as long")
    edges = make_graph(f"walk {EDGES}").tolist()
    csv, dot = folder / "graph.csv", folder / "graph.dot"
    csv.write_text("source,target\n" + "".join(f"v{u},v{v}\n" for u, v in edges), encoding="utf-8")
    for style, statements in dot_texts(edges):
        dot.write_text(f"digraph {{\n{statements}}}\n", encoding="utf-8")
        jobs = partial(seeded, f"euler {dot}"), partial(seeded, f"euler {csv}")
        as_dot, as_csv = in_turns(jobs, options.seeds)
        row(style, *cells(as_dot), *cells(as_csv), f"{as_dot.seconds / as_csv.seconds:.2f}")
