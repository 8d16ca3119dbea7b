export const looseApi = {};

export interface LooseEvents {}
