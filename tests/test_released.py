"""What the first release ran and saved still works. `released.jsonl` has its demos and short test inputs."""

from support import cases


def test_its_inputs_give_the_same_results_in_the_same_steps(cli, tmp_path):
    for case in cases("released.jsonl"):
        (tmp_path / case["name"]).write_text(case["source"])
        records = cli("run", case["name"], "--json", "--take", 9).records
        assert [[each["machine"], each["steps"], each["result"]] for each in records] == case["runs"], case["source"]
