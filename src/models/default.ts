export const DEFAULT_MODEL = 'minishlab/potion-base-8M';

/** Fixed, so that a change on the Hub changes nobody's results. */
export const DEFAULT_REVISION = 'bf8b056651a2c21b8d2565580b8569da283cab23';
