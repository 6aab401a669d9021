// The page as a user handles it.

import { readFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

import { expect, type Locator, type Page } from "@playwright/test";

/** A version 1 fragment, made without Melon's own encoder. */
export function fragment(problem: object): string {
  return `#v1.${deflateSync(JSON.stringify({ melon: 1, ...problem })).toString("base64url")}`;
}

export class Playground {
  constructor(readonly page: Page, readonly url: string) {}

  part(id: string): Locator {
    return this.page.getByTestId(id);
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  editor(name: "Model" | "Evidence"): Locator {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  /** The table's row for an atom. */
  atom(text: string): Locator {
    return this.part("atoms").getByRole("row").filter({ hasText: text });
  }

  async open(address = "", status = "optimal"): Promise<void> {
    await this.page.goto(this.url + address);
    await this.expectStatus(status);
  }

  async expectStatus(status: string, cost?: number): Promise<void> {
    await expect(this.part("status")).toHaveText(status);
    if (cost !== undefined) await expect(this.part("cost")).toHaveText(String(cost));
  }

  /** The exercise is not solved, and a goal gives this reason. */
  async expectFailure(reason: string | RegExp): Promise<void> {
    await expect(this.part("goals").locator("small").filter({ hasText: reason }).first()).toBeVisible();
    await expect(this.part("exercise")).toHaveText("Not yet");
  }

  async write(name: "Model" | "Evidence", text: string): Promise<void> {
    await this.editor(name).press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  async append(name: "Model" | "Evidence", text: string): Promise<void> {
    await this.editor(name).press("ControlOrMeta+End");
    await this.page.keyboard.insertText(text);
  }

  async tab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name }).click();
  }

  async choose(menu: string, entry: string | RegExp): Promise<void> {
    await this.button(menu).click();
    await this.page.getByRole("dialog").getByRole("button", { name: entry }).first().click();
  }

  async drop(files: Record<string, string | Buffer>): Promise<void> {
    const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
    const dataTransfer = await this.page.evaluateHandle((files) => {
      const transfer = new DataTransfer();
      for (const [name, content] of files) {
        transfer.items.add(new File([Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0))], name));
      }
      return transfer;
    }, encoded);
    await this.editor("Model").dispatchEvent("drop", { dataTransfer });
  }

  /** The text of the file that a click on `button` downloads. */
  async download(button: Locator): Promise<string> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), button.click()]);
    return readFileSync(await download.path(), "utf8");
  }

  async shareLink(): Promise<string> {
    await this.button("Share").click();
    const link = await this.page.getByRole("textbox", { name: "Link", exact: true }).inputValue();
    await this.page.keyboard.press("Escape");
    return link;
  }
}
