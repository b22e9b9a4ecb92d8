/** Added to the diagonal, as a share of it, so that two equal columns split their coefficient. */
const ridge = 1e-9;

/** Solves the rows and columns `free` of H y = b by Cholesky's method. The other entries of y are 0. */
function solveFree(
  matrix: readonly Float64Array[],
  right: ArrayLike<number>,
  free: readonly number[],
): Float64Array {
  const lower = free.map(() => new Float64Array(free.length));
  const forward = new Float64Array(free.length);
  free.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[row][free[j]] * (i === j ? 1 + ridge : 1);
      for (let k = 0; k < j; k++) rest -= lower[i][k] * lower[j][k];
      lower[i][j] = i === j ? Math.sqrt(Math.max(rest, ridge * matrix[row][row])) : rest / lower[j][j];
    }
    forward[i] = right[row];
    for (let k = 0; k < i; k++) forward[i] -= lower[i][k] * forward[k];
    forward[i] /= lower[i][i];
  });
  const solution = new Float64Array(right.length);
  for (let i = free.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < free.length; k++) forward[i] -= lower[k][i] * solution[free[k]];
    solution[free[i]] = forward[i] / lower[i][i];
  }
  return solution;
}

/**
 * Lowers ½ yᵀ H y − bᵀ y over y ≥ 0, from `start`, for a positive definite H. It heads for the free minimum, and
 * holds at 0 each entry that gets there on the way: the inner loop of Lawson and Hanson's method.
 */
export function descendNonNegative(
  matrix: readonly Float64Array[],
  right: ArrayLike<number>,
  start: Float64Array,
): Float64Array {
  let y = start;
  for (let free = [...y.keys()]; ;) {
    const goal = solveFree(matrix, right, free);
    const reach = (i: number): number => y[i] / (y[i] - goal[i]);
    const [blocking] = free.filter((i) => goal[i] < 0).sort((a, b) => reach(a) - reach(b));
    if (blocking === undefined) return goal;
    const step = reach(blocking);
    y = y.map((each, i) => (i === blocking ? 0 : Math.max(0, each + step * (goal[i] - each))));
    free = free.filter((i) => i !== blocking);
  }
}
