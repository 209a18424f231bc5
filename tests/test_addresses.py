import pytest

from scp_ray.addresses import without_credentials


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("http://me:hush@host:80/a@b", "http://host:80/a@b"),
        ("HTTPS://hush@[::1]/g", "HTTPS://[::1]/g"),
        ("http://me@work:hush@host", "http://host"),
        ("http://me:hu?s#h@host/g", "http://host/g"),
        ("me:hush@host/graphs", "host/graphs"),
        ("s3://KEY:hu/sh+@bucket/out?region=x", "s3://bucket/out?region=x"),
        ("s3://KEY:/hush@bucket/out", "s3://bucket/out"),
        ("s3://b/out?secret_key=hush&scheme=http", "s3://b/out?secret_key=REDACTED&scheme=http"),
        ("https://h/g?id=7&private_token=hush", "https://h/g?id=7&private_token=REDACTED"),
        ("https://h/g?sv=1&sig=hush&rlkey=hush", "https://h/g?sv=1&sig=REDACTED&rlkey=REDACTED"),
        (
            "https://h/g?X-Amz-Date=2026&X-Amz-Signature=hush&AWSAccessKeyId=hush",
            "https://h/g?X-Amz-Date=REDACTED&X-Amz-Signature=REDACTED&AWSAccessKeyId=REDACTED",
        ),
    ],
)
def test_credentials_are_left_out(address, shown):
    assert without_credentials(address) == without_credentials(shown) == shown


@pytest.mark.parametrize(
    "address",
    [
        "s3://study/run@2?scheme=http&endpoint_override=127.0.0.1:8333&region=us-east-1",
        "https://host:8080/graphs@1.0/realworld%20graphs.tar.gz?raw=true&author=a@b&keyword=x",
        "http://[::1]:80/a@b",
        "me@home/results",
        "head:6379",
        "",
    ],
)
def test_all_else_stays(address):
    assert without_credentials(address) == address
