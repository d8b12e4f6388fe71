import { koffi, type Pointer } from "../sys/ffi.ts";

const P = "void*";

/**
 * The leading fields of the C structs that we read or fill, under their C names.
 * A test compares every offset and size with the real headers.
 */
export const STRUCTS = {
  svn_error_t: { apr_err: "int", message: P, child: P },
  svn_string_t: { data: P, len: "size_t" },
  apr_array_header_t: { pool: P, elt_size: "int", nelts: "int", nalloc: "int", elts: P },
  svn_prop_t: { name: P, value: P },
  svn_commit_info_t: { revision: "long", date: P, author: P, post_commit_err: P },
  svn_dirent_t: { kind: "int", size: "int64_t", has_props: "int", created_rev: "long" },
  svn_log_entry_t: {
    changed_paths: P,
    revision: "long",
    revprops: P,
    has_children: "int",
    changed_paths2: P,
  },
  svn_log_changed_path2_t: {
    action: "char",
    copyfrom_path: P,
    copyfrom_rev: "long",
    node_kind: "int",
  },
  svn_fs_path_change2_t: {
    node_rev_id: P,
    change_kind: "int",
    text_mod: "int",
    prop_mod: "int",
    node_kind: "int",
  },
  svn_fs_dirent_t: { name: P, id: P, kind: "int" },
  svn_auth_cred_username_t: { username: P },
  svn_txdelta_op_t: { action_code: "int", offset: "size_t", length: "size_t" },
  svn_txdelta_window_t: {
    sview_offset: "int64_t",
    sview_len: "size_t",
    tview_len: "size_t",
    num_ops: "int",
    src_ops: "int",
    ops: P,
    new_data: P,
  },
  svn_cache_config_t: {
    cache_size: "uint64_t",
    file_handle_count: "size_t",
    single_threaded: "int",
  },
  svn_ra_callbacks2_t: {
    open_tmp_file: P,
    auth_baton: P,
    get_wc_prop: P,
    set_wc_prop: P,
    push_wc_prop: P,
    invalidate_wc_props: P,
    progress_func: P,
    progress_baton: P,
    cancel_func: P,
  },
  svn_ra_reporter3_t: {
    set_path: P,
    delete_path: P,
    link_path: P,
    finish_report: P,
    abort_report: P,
  },
  svn_delta_editor_t: {
    set_target_revision: P,
    open_root: P,
    delete_entry: P,
    add_directory: P,
    open_directory: P,
    change_dir_prop: P,
    close_directory: P,
    absent_directory: P,
    add_file: P,
    open_file: P,
    apply_textdelta: P,
    change_file_prop: P,
    close_file: P,
    absent_file: P,
    close_edit: P,
    abort_edit: P,
  },
} as const;

export type StructName = keyof typeof STRUCTS;

export type Struct<N extends StructName> = {
  [F in keyof (typeof STRUCTS)[N]]: (typeof STRUCTS)[N][F] extends typeof P
    ? Pointer | null
    : number;
};

type NativeType = ReturnType<ReturnType<typeof koffi>["struct"]>;

const types = new Map<StructName, NativeType>();

export function structType(name: StructName): NativeType {
  const type = types.get(name) ?? koffi().struct(STRUCTS[name]);
  types.set(name, type);
  return type;
}

export const readStruct = <N extends StructName>(name: N, address: Pointer): Struct<N> =>
  koffi().decode(address, structType(name)) as Struct<N>;

/** Sets the given fields and leaves the others. */
export function writeStruct<N extends StructName>(
  name: N,
  address: Pointer,
  fields: Partial<Struct<N>>,
): void {
  koffi().encode(address, structType(name), { ...readStruct(name, address), ...fields });
}
