import manifest from "../../package.json" with { type: "json" };

export const VERSION = manifest.version;

export const VERSION_LINE = `FSVS (in TypeScript), version ${VERSION}`;
