// What the admin API sends, as far as the console reads it. This file holds types alone.

/** @template T @typedef {{items: T[], total: number}} Page */

/**
 * @typedef {{version: string, mode: string, "read-only": boolean, "read-only-reason": ?string,
 *   "gateway-url": string, stores: {name: string, healthy: boolean}[],
 *   fields: Record<"app" | "route" | "grant", Field[]>}} Status With the answer to `GET /fields`.
 * @typedef {{name: string, type: string, label: {en: string}, help: {en: string},
 *   group: {en: string}, key: boolean, default: any, choices: string[], "in-database": boolean,
 *   listed: boolean, longest: number}} Field
 * @typedef {{path: string, forbids: boolean, "expire-time": ?string}} Grant
 * @typedef {{"app-code": string, "app-name": ?string, "secret-key": string | boolean,
 *   enabled: boolean, "expire-time": ?string, algorithm: ?string,
 *   "channel-id": ?string, "front-end": ?boolean, "permit-paths": string[],
 *   "forbidden-paths": string[]}} App
 * @typedef {{path: string, name: ?string, enabled: boolean, scheme: string[], level: ?string,
 *   "with-params": ?boolean, "sign-response": ?boolean,
 *   "header-algorithm": string, methods: string[], source: string}} Route
 * @typedef {{"app-code": string, used: number, "daily-limit": number, resets: string}} Usage
 * @typedef {{time: string, accepted: number, refused: number}} Point
 * @typedef {{app: string, verdict: string, refused: boolean, count: number}} Count
 * @typedef {{"step-seconds": number, points: Point[], counts: Count[]}} Calls
 * @typedef {{id: number, time: string, address: string, app: ?string, route: ?string,
 *   method: string, path: string, error: string, status: number, cause: string}} Refusal
 * @typedef {{route: ?string, app: ?string, scheme: ?string, algorithm: ?string, verdict: string,
 *   message: ?string, signature: string, "string-to-sign": ?string, "client-signed": ?string,
 *   mistakes: {id: string, cause: string, cure: string}[], "clock-offset-ms": ?number,
 *   notes: string[]}} Diagnosis
 * @typedef {{time: string, actor: string, action: string, kind: string, key: string,
 *   changes: ?Record<string, unknown>}} AuditEntry
 */

export {};
