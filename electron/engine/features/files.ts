import type { FileChoices, filesApi } from '../../../shared/api/files';
import { KeygroveError } from '../../../shared/errors';
import { restoreWarnings } from '../../../shared/restore';
import { mapWithProgress, UNWATCHED } from '../../core/base/activity';
import { deleteGroup, listGroups, saveGroup } from '../../core/files/groups';
import { removeLeftovers } from '../../core/files/partials';
import { planSigning } from '../../core/files/plan';
import { filesDocument, rememberChoices } from '../../core/files/preferences';
import { checkRecipients } from '../../core/files/recipients';
import { openText, protectText } from '../../core/files/text';
import { classifyFile } from '../../core/intake/classify';
import { kindOf } from '../../core/intake/identify';
import { HEAD_BYTES } from '../../core/intake/sniff';
import { findKeys } from '../../core/keyring/select';
import { buildTree } from '../../core/keyring/tree';
import type { Context } from '../../core/secrets/context';
import type { Engine, Feature } from '../feature';
import { FoundBackups } from './files/backups';
import { ClipboardActions, TRAY_ITEMS } from './files/clipboard';
import { inspector } from './files/inspect';
import { JobQueue } from './files/queue';
import { planChosenEncryption, WorkMaker } from './files/work';

function choicesOf(context: Context): FileChoices {
  const { recentRecipients, armor, sign } = context.keyring.read(filesDocument);
  // "!" names one subkey, which a master's fingerprint would lose.
  const resolve = (member: string): string => {
    const [match, ...others] = member.endsWith('!') ? [] : findKeys(buildTree(context), member);
    return (others.length === 0 && match?.master?.fingerprint) || member;
  };
  const groups = listGroups(context).map(({ name, members }) => ({
    name,
    members: [...new Set(members.map(resolve))],
  }));
  return { groups, recentRecipients, armor, sign };
}

export function filesFeature(engine: Engine): Feature<typeof filesApi> {
  const { grants, host } = engine;
  const backups = new FoundBackups();
  const [queue, maker, clipboard] = [
    new JobQueue(engine),
    new WorkMaker(grants, backups),
    new ClipboardActions(engine),
  ];
  const backupsAmong = (ids: number[]): string[] =>
    queue.jobs.flatMap(({ id, file, isBackup }) =>
      isBackup && ids.includes(id) ? grants.path(file.id, 'read') : [],
    );
  return {
    async start() {
      await host.setTraySection('clipboard', TRAY_ITEMS);
      await removeLeftovers(engine.context.keyring.home);
    },
    idle: () => clipboard.idle().then(() => queue.idle()),
    onSystemEvent: () => backups.forgetAll(),
    stop: () => queue.stop(),
    onTrayAction: (action, context) => clipboard.perform(action, context),
    handlers: {
      'files.classify': ({ files }) =>
        mapWithProgress(files, 'Reading files', UNWATCHED, async (id) => {
          const path = grants.path(id, 'read');
          return { ...grants.grant(path, 'read'), id, kind: await classifyFile(path) };
        }),
      'files.choices': (_, context) => choicesOf(context),
      'files.checkRecipients': (audience, context) => {
        const { recipients, ...verdict } = checkRecipients(context, { ...audience, hidden: [] });
        return { ...verdict, keys: recipients.length };
      },
      'files.saveGroup': ({ replaces, ...group }, context) => saveGroup(context, group, replaces),
      'files.deleteGroup': ({ name }, context) => deleteGroup(context, name),

      'files.encrypt': async ({ files, encryption, armor, folder }, context) => {
        const { works, batch } = await maker.protecting(context, 'encrypt', files, (planning, subject) =>
          planChosenEncryption(planning, encryption, { subject, armor }),
        );
        queue.add(works, batch, { folder });
        await rememberChoices(context, encryption, armor);
      },
      'files.sign': async ({ files, signature: { signer, form }, armor, folder }, context) => {
        const { works, batch } = await maker.protecting(context, 'sign', files, (planning, subject) =>
          planSigning(planning, { signers: [signer], form, armor, subject }),
        );
        queue.add(works, batch, { folder });
      },
      'files.open': async ({ files }) => {
        const { works, batch, others } = await maker.opening(files);
        queue.add(works, batch);
        return others;
      },
      'files.extract': ({ file }) =>
        queue.add([maker.decrypting(grants.path(file, 'read'))], { forgetSecrets() {} }),
      'files.jobs': () => queue.jobs,
      'files.cancel': ({ jobs }) => queue.cancel(jobs),
      'files.retry': ({ jobs, remedy }) => queue.retry(jobs, remedy),
      'files.restore': async ({ job }, context) => {
        const [path] = backupsAmong([job]);
        if (path === undefined)
          throw new KeygroveError('not-found', 'That backup is no longer in the list.', 'Open it again.');
        const restored = await backups.restore(context, path);
        queue.conclude(job, 'restore', { restored, warnings: restoreWarnings(restored) });
        return restored;
      },
      'files.dismiss': ({ jobs }) => {
        for (const path of backupsAmong(jobs)) backups.forget(path);
        queue.dismiss(jobs);
      },

      'files.classifyText': async ({ text }) =>
        (await kindOf(Buffer.from(text).subarray(0, HEAD_BYTES))) ?? 'other',
      'files.encryptText': async ({ text, encryption }, context) => {
        const plan = await planChosenEncryption(context, encryption, { subject: 'the text', armor: true });
        await rememberChoices(context, encryption);
        return { text: await protectText(plan, text), readers: plan.readers };
      },
      'files.signText': async ({ text, signer }, context) =>
        protectText(
          await planSigning(context, { form: 'clear', signers: [signer], armor: true, subject: 'the text' }),
          text,
        ),
      'files.openText': ({ text, allowUnprotected }, context) =>
        openText(context, text, { allowUnprotected }),
      'files.takeClipboardRequest': () => clipboard.takeRequest(),
      'files.encryptClipboard': async ({ encryption }, context) => {
        const readers = await clipboard.encrypt(context, encryption);
        if (encryption) await rememberChoices(context, encryption);
        return readers;
      },
      'files.inspect': inspector(grants),
    },
  };
}
