import { swapAdvice } from '../geometry/geographic/degrees.js';
import { pointsOf } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { describe, LambdahatError } from '../support/errors.js';
import { indicesInArea } from './placement.js';

/** Fewer points than this can lie anywhere outside by chance. */
const telling = 10;
/** Projected coordinates run to hundreds of thousands, many times what degrees and kilometres reach. */
const [leastProjected, leastRatio] = [1e4, 5];

/** For points that all lie outside the window: throws if that looks like a mistake of axes or of system. */
export function checkMismatch(area: StudyArea, axes: readonly Float64Array[]): void {
  const { count, min, max } = pointsOf(axes);
  if (area.dimension !== 2 || count === 0) return;
  const boxes = [[...min, ...max], area.extent];
  const fail = (advice: string): never => {
    const [points, window] = boxes.map((box) => describe(box.map((each) => Number(each.toPrecision(7)))));
    const message = `No point is in the window: the points span ${points} and the window ${window}. ${advice}`;
    throw new LambdahatError('coordinate-mismatch', message);
  };

  const [left, bottom, right, top] = area.extent;
  const insideIfSwapped = indicesInArea(area, [axes[1], axes[0]])?.length ?? count;
  if (insideIfSwapped >= count / 2 && (count >= telling || right < bottom || top < left)) {
    fail(
      area.projection ? swapAdvice : 'The axes are probably swapped in one of them: x comes first, then y.',
    );
  }

  const magnitudes = boxes.map((box) => Math.max(...box.map(Math.abs)));
  const [small, large] = [Math.min(...magnitudes), Math.max(...magnitudes)];
  const atOrigin = boxes.some(([x0, y0, x1, y1]) => x0 <= 0 && y0 <= 0 && x1 >= 0 && y1 >= 0);
  if (large >= leastProjected && large >= leastRatio * small && (count >= telling || !atOrigin)) {
    fail(
      'They are probably in different coordinate systems, such as degrees and metres. Convert one of them.',
    );
  }
}
