export { matcher } from "micromatch";
