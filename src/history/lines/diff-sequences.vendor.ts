export { default as diffSequences } from "@jest/diff-sequences";
