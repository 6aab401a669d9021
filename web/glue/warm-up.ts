// Browsers first run WebAssembly unoptimised, and optimise a function only once it has been busy.
// Solving a made-up model while the page is idle spares the user's first large model that wait.

const ITEMS = 1200;
const FEATURES = 16;

/** A problem for each pass: labels on a graph, and frustrated features, as share-link JSON. */
export function warmUpProblem(pass: number): string {
  let seed = pass + 1;
  const below = (size: number): number => (seed = (seed * 48_271) % 2_147_483_647) % size;
  const model = [
    "*link(item, item)",
    "*word(item, token)",
    "label(item, class)",
    "has(owner, feature)",
    "1 !link(x, y) v !label(x, c) v label(y, c)",
    "-0.1 link(x, y) v !link(y, x) v label(x, c)",
    "4 !label(x, c) v !label(x, d) v c = d",
  ];
  for (let index = 0; index < 600; index++) {
    model.push(`${(below(200) - 90) / 100} !word(x, "T${index}") v label(x, "C${below(5)}")`);
    model.push(`${(below(200) - 100) / 100} has(x, "F${below(FEATURES)}") v !has(x, "F${below(FEATURES)}")`);
  }
  const evidence: string[] = [];
  for (let item = 0; item < ITEMS; item++) {
    evidence.push(`link(I${item}, I${item - (item % 8) + below(8)})`);
    for (let word = 0; word < 4; word++) evidence.push(`word(I${item}, T${below(600)})`);
    if (item % 6 === 0) evidence.push(`label(I${item}, C${below(5)})`);
    if (item % 20 === 0) evidence.push(`has(O${item}, F${below(FEATURES)})`);
  }
  return JSON.stringify({ melon: 1, model: model.join("\n"), evidence: evidence.join("\n"), time_limit: 1 });
}
