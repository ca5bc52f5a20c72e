// Runs the program that SAMPLE names, once its input has ended.
process.stdin.resume().on('end', () => import(process.env.SAMPLE));
console.log('ready');
