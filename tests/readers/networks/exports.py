"""One network as each program writes it. Nodes are (x, y, z), and edges (node, node, length)."""


def net(nodes, edges):
    lines = ["# file defining network structure", ""]
    lines += [f"NODE {n} {x:14.6f} {y:14.6f} {z:14.6f} " for n, (x, y, z) in enumerate(nodes, 1)]
    lines += [
        f"EDGE {n} {a + 1} {b + 1} {length:14.6f}" for n, (a, b, length) in enumerate(edges, 1)
    ]
    return {"cell.net": lines}


def mitograph(nodes, edges):
    return {
        "cell.gnet": [str(len(nodes)), *(f"{a}\t{b}\t{length:.5f}" for a, b, length in edges)],
        "cell.coo": ["\t".join(f"{x:.4f}" for x in node) for node in nodes],
    }


def fiji(nodes, edges):
    lines = [
        " ,Skeleton ID,Branch length,V1 x,V1 y,V1 z,V2 x,V2 y,V2 z,average intensity (inner 3rd)"
    ]
    for n, (a, b, length) in enumerate(edges, 1):
        lines.append(f"{n},1," + ",".join(f"{x:.4f}" for x in (length, *nodes[a], *nodes[b], 255)))
    return {"Branch information.csv": lines}


def skan(nodes, edges, joint="_"):
    names = ["", "skeleton id", "node id src", "node id dst", "branch distance"]
    for kind in ("image coord", "coord"):
        names += [f"{kind} {end} {axis}" for end in ("src", "dst") for axis in range(3)]
    lines = [",".join(names).replace(" ", joint)]
    for n, (a, b, length) in enumerate(edges):
        ends = [*nodes[a][::-1], *nodes[b][::-1]]
        cells = [n, 0, 7 * a, 7 * b, length, *(round(10 * x) for x in ends), *ends]
        lines.append(",".join(map(str, cells)))
    return {"branches.csv": lines}


def older_skan(nodes, edges):
    return skan(nodes, edges, "-")


ALL = [net, mitograph, fiji, skan, older_skan]
