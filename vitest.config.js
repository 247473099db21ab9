import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 300_000,
    // No test may reach the Hugging Face Hub, not even one that turns the first of these off.
    env: { HF_HUB_OFFLINE: '1', HF_ENDPOINT: 'http://127.0.0.1:1' },
  },
});
