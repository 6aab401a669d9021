/** Seeded numbers from 0 up to `limit`. */
export function random(seed: number): (limit: number) => number {
  return (limit) => (seed = (seed * 48_271) % 2_147_483_647) % limit;
}

/** Max-cut on `graphs` random graphs. One of 200 nodes has good worlds at once and no proof for ages. */
export function maxCut(nodes: number, graphs = 1): { model: string; evidence: string } {
  const next = random(1);
  const edges = Array.from({ length: graphs * nodes * 5 }, (_, edge) => {
    const from = next(nodes);
    return `rivals(G${edge % graphs}N${from}, G${edge % graphs}N${(from + 1 + next(nodes - 1)) % nodes})`;
  });
  return {
    model: "*rivals(node, node)\nred(node)\n1 rivals(x, y) => red(x) v red(y)\n1 rivals(x, y) => !red(x) v !red(y)\n",
    evidence: edges.join("\n"),
  };
}

/** Sixteen million ground clauses, all at once. */
export const HUGE = {
  model: "t = {1, ..., 250}\np(t, t)\n1 p(x, y) ^ p(y, z) => p(x, z)\n1 p(1, 2)\n",
  method: "plain",
  no_cpi: true,
};
