export const trustApi = {};

export interface TrustEvents {}
