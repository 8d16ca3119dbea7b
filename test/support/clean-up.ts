import { afterAll } from 'vitest';
import { cleanUp } from './temp';

afterAll(cleanUp);
