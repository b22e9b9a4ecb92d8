const canvas = document.querySelector('canvas');
const worker = new Worker(new URL('./worker-thread.js', import.meta.url), { type: 'module' });

worker.onmessage = ({ data: { progress, image, extent, legend } }) => {
  if (!image) return void (document.querySelector('progress').value = progress);
  [canvas.width, canvas.height] = [image.width, image.height];
  canvas.getContext('2d').putImageData(image, 0, 0);
  document.querySelector('#legend').innerHTML = legend;

  // For the console and the tests.
  window.example = { canvas, extent };
};
worker.postMessage({ bandwidth: 25 });
