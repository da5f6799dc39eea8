/// Makes the fuzzer's thread the whole pool. Waking another takes longer than reading a small model, and
/// threads that spin while they wait give coverage that no input causes.
pub fn use_only_this_one() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}
