export { makeRe } from "micromatch";
