import { nothing, takes } from './call';

/** No text in it names a person, a key or a path, so that it can go into a bug report. */
export interface Finding {
  id: 'cryptography' | 'window-cryptography' | 'home' | 'sockets' | 'tray' | 'clipboard' | 'gpg' | 'ssh';
  title: string;
  /** `limited`: something optional is missing, and the rest works. */
  status: 'ok' | 'limited' | 'failed';
  detail: string;
  /** Given unless the status is `ok`. */
  remedy?: string;
}

export interface Diagnosis {
  version: string;
  platform: string;
  findings: Finding[];
}

/** It works even where the keyring cannot be opened. */
export const doctorApi = {
  'doctor.examine': takes(nothing).returns<Diagnosis>(),
};
