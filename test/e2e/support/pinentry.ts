import { expect, type Page } from '@playwright/test';

/** One prompt in the real pinentry window. */
export class PinentryPrompt {
  constructor(
    readonly page: Page,
    private readonly id: string,
  ) {}

  get form() {
    return this.page.locator(`form[data-prompt="${this.id}"]`);
  }

  /** Types the passphrase, twice where it is a new one, and confirms. */
  async enter(passphrase: string) {
    for (const field of await this.form.locator('input').all()) await field.fill(passphrase);
    await this.confirm();
  }

  confirm() {
    return this.finish(() => this.form.locator('button[type=submit]').click());
  }

  cancel() {
    return this.finish(() => this.page.keyboard.press('Escape'));
  }

  press(button: string | RegExp) {
    return this.finish(() => this.form.getByRole('button', { name: button }).click());
  }

  /** Waits until this prompt has gone, whatever ended it. */
  async gone() {
    await expect.poll(() => this.form.count().catch(() => 0)).toBe(0);
  }

  private async finish(action: () => Promise<void>) {
    await action();
    await this.gone();
  }
}
