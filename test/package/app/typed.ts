import { intensity, type IntensityResult, LambdahatError, pointPattern } from 'lambdahat';
import { readPoints, readWindow, writeContours, writeGeoTiff, writePng } from 'lambdahat/io';
import { contours } from 'lambdahat/render';
import { poissonProcess } from 'lambdahat/simulate';

export async function mapOf(pointsFile: File, windowFile: File, device?: GPUDevice): Promise<Blob[]> {
  const [{ points, coordinates }, { window }] = [await readPoints(pointsFile), await readWindow(windowFile)];
  const pattern = pointPattern(points, { window, coordinates });
  const map: IntensityResult = await intensity(pattern, { adaptive: true, device });
  const level: number = contours(map, { mass: [0.5] }).features[0].properties.level;
  const files = [
    writeGeoTiff(map),
    writePng(map, { outline: pattern.outline() }),
    writeContours(map, { levels: [level] }),
  ];
  return files.map((bytes) => new Blob([bytes]));
}

export const isTooLarge = (error: unknown): boolean =>
  error instanceof LambdahatError && error.code === 'too-large';

// @ts-expect-error The declarations are real ones: they know the kernels' names.
void intensity(poissonProcess([0, 0, 1, 1], { intensity: 100 }), { kernel: 'gauss' });
