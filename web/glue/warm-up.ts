// Browsers first run WebAssembly unoptimised, and optimise a function only once it has been busy.
// Solving a made-up model while the page is idle spares the user's first large model that wait.

const PASSES = 3;
const ITEMS = 1200;
const FEATURES = 16;
const SEATS = 22;

/** Each a `Problem` of web/messages. The last is empty, so that the worker frees the one before. */
export function* warmUpProblems(): Generator<Uint8Array, undefined> {
  const encoder = new TextEncoder();
  for (let seed = 1; seed <= PASSES; seed++) yield encoder.encode(madeUp(seed));
  yield encoder.encode(JSON.stringify({ melon: 1, model: "p(t)" }));
}

/** Labels on a graph, frustrated features and a soft assignment. */
function madeUp(seed: number): string {
  const below = (size: number): number => (seed = (seed * 48_271) % 2_147_483_647) % size;
  const model = [
    "*link(item, item)",
    "*word(item, token)",
    "*likes(guest, seat, level)",
    "label(item, class)",
    "has(owner, feature)",
    "sits(guest, seat)",
    "1 !link(x, y) v !label(x, c) v label(y, c)",
    "-0.1 link(x, y) v !link(y, x) v label(x, c)",
    "4 !label(x, c) v !label(x, d) v c = d",
    "0.9 !sits(x, s) v !sits(x, t) v s = t",
    "0.8 !sits(x, s) v !sits(y, s) v x = y",
  ];
  for (let index = 0; index < 600; index++) {
    model.push(`${(below(200) - 90) / 100} !word(x, "T${index}") v label(x, "C${below(5)}")`);
    model.push(`${(below(200) - 100) / 100} has(x, "F${below(FEATURES)}") v !has(x, "F${below(FEATURES)}")`);
  }
  for (let level = 0; level < 200; level++) model.push(`${(level + 1) / 130} !likes(x, s, "L${level}") v sits(x, s)`);
  const evidence: string[] = [];
  for (let item = 0; item < ITEMS; item++) {
    evidence.push(`link(I${item}, I${item - (item % 8) + below(8)})`);
    for (let word = 0; word < 4; word++) evidence.push(`word(I${item}, T${below(600)})`);
    if (item % 6 === 0) evidence.push(`label(I${item}, C${below(5)})`);
    if (item % 20 === 0) evidence.push(`has(O${item}, F${below(FEATURES)})`);
  }
  for (let pair = 0; pair < SEATS * SEATS; pair++) {
    evidence.push(`likes(G${pair % SEATS}, S${Math.floor(pair / SEATS)}, L${below(200)})`);
  }
  const json = JSON.stringify({ melon: 1, model: model.join("\n"), time_limit: 1 });
  return [json, ...evidence].join("\n");
}
