// VS Code reads markup in places that look like plain text. The user's text must have none there.
import { window } from "vscode";

/** In a status bar item, a lens, a list or a test's label, `$(name)` would draw an icon. */
export function escapeIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

/** In a notification `[words](command:name)` would be a link, and nothing escapes it. */
export function tell(message: string): void {
  void window.showInformationMessage(message.replaceAll("](", "]\u200b("));
}
