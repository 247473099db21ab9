// A model on the Hugging Face Hub. A file is fetched when it is first asked for, and all come from one commit.

import { explained, InputError } from '../../errors.js';
import type { Monitor } from '../../runtime/monitor.js';
import { isFile, type ModelFiles } from '../files.js';
import { COMMIT, HASH, ModelCache } from './cache.js';
import { NetworkError, request, type Answer } from './request.js';
import { hubSettings } from './settings.js';

const NAME = /^(\w[\w.-]*\/\w[\w.-]*)(?:@(\w[\w.-]*(?:\/\w[\w.-]*)*))?$/;

/** Takes `owner/name` or `owner/name@revision` apart. */
export function parseName(name: string): { repository: string; revision: string | undefined } | undefined {
  const match = NAME.exec(name);
  return match ? { repository: match[1], revision: match[2] } : undefined;
}

export class HubFiles implements ModelFiles {
  readonly #settings = hubSettings();
  readonly #cache: ModelCache;
  #commit: string | undefined;

  constructor(
    readonly name: string,
    private readonly repository: string,
    private readonly revision: string,
    private readonly monitor: Monitor,
  ) {
    this.#cache = new ModelCache(this.#settings.cache, repository);
    this.#commit = this.#cache.commitOf(revision);
  }

  async find(...choices: string[]): Promise<string | undefined> {
    const [cache, commit] = [this.#cache, this.#commit];
    const cached = commit && choices.map((file) => cache.pathOf(commit, file)).find(isFile);
    if (cached) return cached;
    for (const file of choices) {
      const path = commit && cache.isMissing(commit, file) ? undefined : await this.#fetch(file);
      if (path) return path;
    }
    return undefined;
  }

  /** Call it once the model has opened. From then on, its name needs no network and means this commit. */
  rememberRevision(): void {
    try {
      if (this.#commit && !this.#cache.commitOf(this.revision)) this.#cache.setCommit(this.revision, this.#commit);
    } catch (error) {
      throw explained(error, 'write', this.#cache.folder);
    }
  }

  async #fetch(file: string): Promise<string | undefined> {
    const { endpoint, cache, isOffline } = this.#settings;
    if (isOffline) throw this.#unreachable(`its ${file} is not in ${cache}, and HF_HUB_OFFLINE is set`);
    const path = [this.#commit ?? this.revision, ...file.split('/')].map(encodeURIComponent).join('/');
    try {
      return await request(this.#settings, `${this.repository}/resolve/${path}`, this.monitor, (answer) =>
        this.#take(file, answer),
      );
    } catch (error) {
      if (error instanceof NetworkError) throw this.#unreachable(`no ${file} came from ${endpoint} (${error.message})`);
      throw explained(error, 'write', this.#cache.folder);
    }
  }

  async #take(file: string, answer: Answer): Promise<string | undefined> {
    const { status, fault, hash = '' } = answer;
    const isMissing = status === 404 && fault === 'EntryNotFound';
    if (status !== 200 && !isMissing) throw this.#refusal(answer);
    const commit = this.#commit ?? answer.commit ?? '';
    if (!COMMIT.test(commit) || !(isMissing || HASH.test(hash)))
      throw this.#unreachable(`${this.#settings.endpoint} names no commit or no hash for ${file}, as the Hub would`);
    this.#commit = commit;
    if (isMissing) return void this.#cache.setMissing(commit, file);
    if (await this.#cache.add(commit, file, hash, answer.body)) return this.#cache.pathOf(commit, file);
    throw this.#failure(`${file} does not match its hash, and was not kept`, 'Run again, or check HF_ENDPOINT.');
  }

  #refusal({ status, fault }: Answer): InputError {
    const { endpoint } = this.#settings;
    if (fault === 'RevisionNotFound')
      return this.#failure(`it has no revision ${this.revision}`, 'Check the revision.');
    if (fault === 'GatedRepo')
      return this.#failure('it is gated', `Accept its terms at ${endpoint}/${this.repository}, and set HF_TOKEN.`);
    // The Hub does not tell a private model from none.
    if (status === 401 || status === 404)
      return this.#failure(
        `there is no such folder, and ${endpoint} shows no such model`,
        'Check the name. A private model needs a valid HF_TOKEN.',
      );
    return this.#unreachable(`${endpoint} answers with status ${status}`);
  }

  #unreachable(cause: string): InputError {
    const revision = this.revision === 'main' ? '' : ` --revision ${this.revision}`;
    return this.#failure(
      cause,
      `Where there is a network, run "hf download ${this.repository}${revision} --local-dir FOLDER". ` +
        'Copy the folder here, and pass --model FOLDER.',
    );
  }

  #failure(cause: string, wayOut: string): InputError {
    return new InputError(`cannot get the model ${this.name}: ${cause}.\n${wayOut}`);
  }
}
