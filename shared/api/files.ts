export const filesApi = {};

export interface FilesEvents {}
