// Passes progress and warnings to a job's caller, and the caller's abort signal to the job.

export interface Progress {
  stage: 'loading' | 'reading' | 'banding' | 'counting' | 'embedding' | 'scoring' | 'writing' | 'spark';
  unit: 'bytes' | 'bands' | 'records' | 'stages';
  done: number;
  /** Unknown while a stream is read. */
  total?: number | undefined;
  /** On Spark, the name of the stage that is under way. */
  step?: string;
}

export interface Hooks {
  /** Stops the job, which then fails with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** Hears how far each stage has come. */
  onProgress?: ((progress: Progress) => void) | undefined;
  /** Hears each warning as it arises. The summary lists them too. */
  onWarning?: ((message: string) => void) | undefined;
}

/** The longest that work on the calling thread keeps the event loop waiting, in milliseconds. */
const MOST_BLOCKED = 20;

export class Monitor {
  readonly warnings: string[] = [];
  /** What the summary should mention. */
  readonly notes: string[] = [];
  /** How many files may hold records that are not compared. */
  unreadFiles = 0;
  readonly signal: AbortSignal | undefined;
  readonly #hooks: Hooks;
  #lastYield = Date.now();

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
    this.signal = hooks.signal;
  }

  progress(progress: Progress): void {
    this.#hooks.onProgress?.(progress);
  }

  note(message: string): void {
    this.notes.push(message);
  }

  warn(message: string): void {
    this.warnings.push(message);
    this.#hooks.onWarning?.(message);
  }

  /** For a step that a job may take several times. */
  warnOnce(message: string): void {
    if (!this.warnings.includes(message)) this.warn(message);
  }

  warnOfUnread(files: number, message: string): void {
    this.unreadFiles += files;
    this.warn(message);
  }

  /** Lets the event loop turn if it is due, and throws if the job was stopped. */
  async yieldToEventLoop(): Promise<void> {
    if (Date.now() - this.#lastYield >= MOST_BLOCKED) {
      await new Promise((resolve) => setImmediate(resolve));
      this.#lastYield = Date.now();
    }
    this.signal?.throwIfAborted();
  }

  /** Runs a generator to its end, and lets the event loop turn wherever it yields. */
  async runYielding<Result>(work: Generator<unknown, Result>): Promise<Result> {
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      await this.yieldToEventLoop();
    }
  }

  /** Waits for something that may never come, unless the job is stopped first. */
  async unlessStopped<Value>(promise: Promise<Value>): Promise<Value> {
    const { signal } = this;
    if (!signal) return promise;
    let stop = (): void => {};
    const stopped = new Promise<never>((_, reject) => {
      stop = () => reject(signal.reason);
      if (signal.aborted) stop();
      else signal.addEventListener('abort', stop);
    });
    try {
      return await Promise.race([stopped, promise]);
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  /** Passes a stream on, and reports how far it has come. */
  async *watch(chunks: AsyncIterable<Uint8Array>, total?: number): AsyncGenerator<Uint8Array> {
    const iterator = chunks[Symbol.asyncIterator]();
    try {
      for (let done = 0; ;) {
        const next = await this.unlessStopped(iterator.next());
        if (next.done) return;
        done += next.value.length;
        this.progress({ stage: 'loading', unit: 'bytes', done, total });
        yield next.value;
        await this.yieldToEventLoop();
      }
    } finally {
      // Not awaited: a stream that is stuck would hold the job up.
      iterator.return?.().catch(() => {});
    }
  }
}
