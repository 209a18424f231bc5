from scp_ray.cli.app import main

main()
