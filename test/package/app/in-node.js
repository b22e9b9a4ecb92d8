import { createReadStream } from 'node:fs';
import * as lambdahat from 'lambdahat';
import { readPoints, readWindow } from 'lambdahat/io';
import { mainJob } from './main-job.js';

const { points } = await readPoints(createReadStream('public/earthquakes.csv'));
const { window } = await readWindow(createReadStream('public/california.geojson'));
console.log(JSON.stringify(await mainJob(lambdahat, points, window, ['auto'])));
