import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import type { Url } from "../config/urls.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { EntryError, FsvsError, unless } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { dotted, type Path } from "../model/path.ts";
import { COMMAND_PROPERTIES, type Properties } from "../model/properties.ts";
import type { ContentSources } from "../repo/clear-content.ts";
import type { MetadataRules } from "../repo/metadata-properties.ts";
import { Names } from "../repo/names.ts";
import { accountsOf } from "../repo/owners.ts";
import type { CommandEnvironment } from "../repo/pipe.ts";
import { Repository } from "../repo/repository.ts";
import type { Accounts } from "../sys/process/accounts.ts";
import { approve, isApproved } from "../waa/approvals.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import { commandEnvironmentOf } from "./command-environment.ts";
import { Past } from "./identity/past.ts";

/** Opens a session by calling `open`, and throws unless it is to the right repository. */
export type SessionGate = (url: Url, open: () => Repository) => Repository;

/** Opens a tree's repositories on demand, and approves the commands that their properties name. */
export class Remotes implements ContentSources {
  readonly environmentFor: CommandEnvironment;
  readonly past: Past;
  readonly names: () => Names;
  readonly accounts: () => Accounts;
  /** Commands that count as approved for this run. */
  readonly trusted = new Set<Bytes>();
  private readonly context: Context;
  private readonly urls: () => readonly Url[];
  private readonly gate: SessionGate;
  private readonly open = new Map<number, Repository>();

  constructor(
    context: Context,
    location: Location,
    urls: () => readonly Url[],
    gate: SessionGate,
    entries?: () => EntryList,
  ) {
    this.past = new Past(context, (id) => this.repository(id), entries);
    this.gate = gate;
    this.context = context;
    this.environmentFor = commandEnvironmentOf(context, location);
    this.urls = urls;
    this.names = lazy(() => new Names(context.options.text("encoding") || undefined));
    this.accounts = lazy(() => accountsOf(context.areas.softroot));
  }

  repository(id: number): Repository {
    if (id < 0) return this.past.repository(id);
    const url = this.urls().find((known) => known.id === id);
    if (!url) {
      throw new FsvsError(
        "the entry belongs to none of the working copy's URLs",
        'commit it, or run "fsvs sync-repos"',
      );
    }
    const repository =
      this.open.get(id) ??
      this.gate(url, () => Repository.open(url.url, this.names(), this.context));
    repository.joinedParts = () => this.past.placesOf(id);
    this.open.set(id, repository);
    return repository;
  }

  metadataRules(accounts = this.accounts()): MetadataRules {
    const byName = this.context.options.choice("owners") === "name";
    return { accounts: byName ? accounts : undefined, warnings: this.context.warnings };
  }

  /**
   * Like `metadataRules`, but for entries about to be written: it reports each
   * renumbered account once.
   */
  restoreRules(accounts = this.accounts()): MetadataRules {
    const told = new Set<Bytes>();
    const onRenumbered = (message: Bytes): void => {
      if (!told.has(message)) this.context.report({ type: "notice", message });
      told.add(message);
    };
    return { ...this.metadataRules(accounts), onRenumbered };
  }

  /** Approves the commands in properties that were set on this machine. */
  approveLocal(properties: Properties): void {
    for (const name of COMMAND_PROPERTIES) {
      const command = properties.get(name);
      if (command !== undefined) approve(this.context.areas, command);
    }
  }

  /** Throws unless this machine approves the command in that property, if there is one. */
  requireApproval(path: Path, properties: Properties, name: Bytes): void {
    const command = properties.get(name);
    if (command === undefined || this.trusted.has(command)) return;
    const { areas, options, confirm } = this.context;
    if (!isApproved(areas, command)) {
      const subject = `${dotted(path)} has the ${name} "${command}" from the repository`;
      if (
        !options.flag("trust_pipes") &&
        !confirm?.(`${subject}.\nRun it on this machine, now and from now on?`)
      ) {
        throw new EntryError(
          path,
          `${subject}, which this machine has not approved`,
          "if you trust that command, run again with -o trust_pipes=yes",
        );
      }
      // On a rescue system the WAA may be read-only; the answer then holds for this run.
      unless(["EROFS", "EACCES"], () => approve(areas, command));
    }
    this.trusted.add(command);
  }

  close(): void {
    for (const { session } of this.open.values()) session.close();
    this.open.clear();
    this.past.close();
  }
}
