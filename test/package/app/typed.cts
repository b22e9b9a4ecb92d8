import { intensity, pointPattern } from 'lambdahat';

export const mapOn = (device: GPUDevice): Promise<unknown> => intensity(pointPattern([[0, 0]]), { device });

// @ts-expect-error The device has its real type.
void intensity(pointPattern([[0, 0]]), { device: {} });
