export const networkApi = {};

export interface NetworkEvents {}
