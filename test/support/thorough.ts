/** `npm run test:thorough` runs whole what `npm test` samples, to keep CI under 15 minutes. */
export const isThorough = process.env.THOROUGH === '1';
