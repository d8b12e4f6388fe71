import manifest from "../../package.json" with { type: "json" };

export const VERSION_LINE = `FSVS (in TypeScript), version ${manifest.version}`;
