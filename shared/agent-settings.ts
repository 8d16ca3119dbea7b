import * as z from 'zod';

const seconds = z.number().int().min(0).max(0xffff_ffff);
const count = z.number().int().min(0).max(100_000);

/** Where gpg-agent has an option for the same thing, this is its name in camel case, with its default. */
export const agentSettingsSchema = z.looseObject({
  defaultCacheTtl: seconds.default(600),
  maxCacheTtl: seconds.default(7200),
  defaultCacheTtlSsh: seconds.default(1800),
  maxCacheTtlSsh: seconds.default(7200),
  ignoreCacheForSigning: z.boolean().default(false),
  forgetOnSuspend: z.boolean().default(true),
  forgetOnScreenLock: z.boolean().default(true),
  /** Without keyboard or pointer input. 0 is never, here and in the next two. */
  forgetAfterIdle: seconds.default(1800),
  pinentryTimeout: seconds.default(0),
  maxPassphraseDays: count.default(0),
  minPassphraseLen: count.default(8),
  minPassphraseNonalpha: count.default(1),
  /** An absolute path, or empty for none. */
  checkPassphrasePattern: z.string().max(4096).default(''),
  enforcePassphraseConstraints: z.boolean().default(false),
  allowPresetPassphrase: z.boolean().default(false),
  allowLoopbackPinentry: z.boolean().default(true),
});

export type AgentSettingName = keyof typeof agentSettingsSchema.shape;
export type AgentSettings = Pick<z.output<typeof agentSettingsSchema>, AgentSettingName>;

/** What a line of gpg-agent's sshcontrol says. */
export const sshKeyOptionsSchema = z.object({
  /** Absent: as is the default for this kind of key. */
  offered: z.boolean().optional(),
  confirm: z.boolean().optional(),
  /** Replaces `defaultCacheTtlSsh` for this key, unless it is 0. */
  lifetime: seconds.optional(),
});

export type SshKeyOptions = z.output<typeof sshKeyOptionsSchema>;
