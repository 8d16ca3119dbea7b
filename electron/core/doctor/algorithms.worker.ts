// Runs as a process of its own, since a runtime may abort on an algorithm that it cannot set up.
import { tryAlgorithms } from './algorithms';

process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
void tryAlgorithms().then((results) => process.send?.(results));
