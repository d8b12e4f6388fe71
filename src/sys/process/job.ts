/**
 * Work that the threads of native/job.c share. Its buffers must stay in use until it is finished.
 */
import { bind, native, type Pointer } from "../ffi.ts";

/** This is null for a job that is done already. */
export type Job = Pointer | null;

/** Helps with what is left of the job, and waits for its threads. */
export const finishJob = bind<[Job], undefined>(native, "void fsvs_finish_job(void*)");

const goesOn = bind<[Job, number], boolean>(native, "bool fsvs_job_goes_on(void*, int)");

/** Like `finishJob`, but leaves the work to the threads, and calls `meanwhile` now and then. */
export function watchJob(job: Job, meanwhile: () => void): void {
  try {
    while (goesOn(job, 200)) meanwhile();
  } finally {
    finishJob(job);
  }
}
