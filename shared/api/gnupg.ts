export const gnupgApi = {};

export interface GnupgEvents {}
