// Lists orders. The settings come from the environment, else from .env in the current folder.
import { existsSync, readFileSync } from "node:fs";
import { type Algorithm, signedFetch } from "saltgate";

function readDotenv(): Record<string, string> {
  const settings: Record<string, string> = {};
  const text = existsSync(".env") ? readFileSync(".env", "utf8") : "";
  for (const line of text.split("\n")) {
    const found = /^(?:export\s+)?(\w+)\s*=\s*(?:"(.*?)"|'(.*?)'|(.*?))(?:\s+#.*)?$/.exec(
      line.trim(),
    );
    if (found) settings[found[1]] = found[2] ?? found[3] ?? found[4];
  }
  return settings;
}

const settings = { ...readDotenv(), ...process.env };

function required(name: string): string {
  const value = settings[name];
  if (!value) throw new Error(`${name} is not set; put it in .env or the environment.`);
  return value;
}

try {
  const call = signedFetch({
    app: required("ACCESS_KEY_ID"),
    secret: required("SECRET_KEY"),
    channel: settings.CHANNEL_ID,
    algorithm: (settings.SIGN_ALGORITHM || "md5") as Algorithm,
  });
  const response = await call(`${required("API_BASE_URL").replace(/\/$/, "")}/api/orders`);
  console.log(await response.text());
  if (!response.ok) throw new Error(`The API answered ${response.status}.`);
} catch (failure) {
  const { message, cause } = failure as Error;
  console.error(cause instanceof Error ? `${message}: ${cause.message}` : message);
  process.exitCode = 1;
}
