export const agentApi = {};

export interface AgentEvents {}
